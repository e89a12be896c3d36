export * from '@millrace/control';
