import '@millrace/control';

export * from '@millrace/builder';
export * from '@millrace/config-json';
export * from '@millrace/config-properties';
export * from '@millrace/config-xml';
export * from '@millrace/config-yaml';
export * from '@millrace/core';
export * from '@millrace/kafka';
export * from '@millrace/layout-json';
export * from '@millrace/network';
export * from '@millrace/rolling-file';
export * from '@millrace/routing';
export * from '@millrace/stream';
