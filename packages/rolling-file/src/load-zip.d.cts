declare function load(): Pick<typeof import('archiver', { with: { 'resolution-mode': 'import' } }), 'ZipArchive'>;
export = load;
