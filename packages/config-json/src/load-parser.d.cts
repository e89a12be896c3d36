declare function load(): typeof import('jsonc-parser');
export = load;
