// The build bundles this with all that it needs, which as dependencies would be 45 packages.
export { ZipArchive } from 'archiver';
