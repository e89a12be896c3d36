declare function loadParser(): typeof import('@rgrove/parse-xml');
export = loadParser;
