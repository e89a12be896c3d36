/** There are no files, but a stack and a message still name some. */
export const paths = {
  current: (): string => '.',
  resolve: (_folder: string, file: string): string => file,
  isAbsolute: (_file: string): boolean => false,
  folderOf: (file: string): string => file.replace(/\/?[^/]*$/, '') || '.',
  nameOf: (file: string): string => file.replace(/[?#].*/, '').replace(/.*\//, ''),
  fromUrl: (url: string | URL): string => new URL(url).pathname,
};
