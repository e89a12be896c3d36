export * from '@millrace/bridges';
