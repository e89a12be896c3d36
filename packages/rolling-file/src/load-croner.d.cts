declare function load(): typeof import('croner', { with: { 'resolution-mode': 'import' } });
export = load;
