export * from '@millrace/db';
