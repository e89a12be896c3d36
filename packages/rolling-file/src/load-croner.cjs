// Loaded at the first schedule, which keeps it out of most start-ups.
module.exports = () => require('croner');
