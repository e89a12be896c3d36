import { absent } from './absent.js';

export const FileAppender = absent('File');
