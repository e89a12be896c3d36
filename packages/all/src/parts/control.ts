import { findPlugin } from '@millrace/core/whole';

// The package reads the variable as it loads, and asking its plugin for anything loads it.
void Promise.resolve().then(() => process.env.MILLRACE_CONTROL && findPlugin('Control')?.attributes);
