// The library takes longer to load than all of Millrace, so it waits for the first YAML file.
// A plain `require` is the one way to do that which is synchronous and which bundlers can follow.
module.exports = () => require('yaml');
