export * from '@millrace/builder';
export * from '@millrace/config-json';
export * from '@millrace/config-xml';
export * from '@millrace/core';
export * from '@millrace/rolling-file';
export * from '@millrace/stream';
