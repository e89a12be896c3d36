export * from '@millrace/core/spi';
