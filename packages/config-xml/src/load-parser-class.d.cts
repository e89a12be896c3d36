declare function loadParserClass(): typeof import('@rgrove/parse-xml/dist/lib/Parser.js');
export = loadParserClass;
