// Loaded at the first .zip.
module.exports = () => require('#zip');
