// The library's one-file build loads in half the time of its main one, and only when there is XML to read.
module.exports = () => require('@rgrove/parse-xml/dist/browser.js');
