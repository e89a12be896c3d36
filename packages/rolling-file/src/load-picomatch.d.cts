declare function load(): typeof import('picomatch');
export = load;
