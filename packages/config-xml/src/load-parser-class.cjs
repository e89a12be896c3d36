// The one-file build does not export the class, so a long text is read with the library's main build.
module.exports = () => require('@rgrove/parse-xml/dist/lib/Parser.js');
