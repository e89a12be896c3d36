// Every name of core, as a package is handed them.
export * from '@millrace/core';
export * from '@millrace/core/internal';
export * from '@millrace/core/spi';
