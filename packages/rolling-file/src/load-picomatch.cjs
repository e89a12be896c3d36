// Loaded at the first glob, which keeps it out of most start-ups.
module.exports = () => require('picomatch');
