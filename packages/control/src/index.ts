import { registerPackage } from '@millrace/core/internal';
import { definePlugin, type Service } from '@millrace/core/spi';
import { startByVariable, startControl, type Control } from './socket/control.js';
import * as exported from './index.js';

const plugin = definePlugin({
  name: 'Control',
  kind: 'service',
  description: 'Lets the millrace command reach this process, through a socket that only its user can open.',
  attributes: {},
  create(): Service {
    let control: Control | undefined;
    return { start: () => void (control = startControl()), stop: () => control?.close() };
  },
});
registerPackage(exported, { Control: plugin });

// By then the modules that are imported with this one have run, and one of them may set the variable.
void Promise.resolve().then(startByVariable);

declare module '@millrace/core' {
  interface KnownPlugins {
    Control: typeof plugin;
  }
}

export { controlHandler, type ControlHandlerOptions } from './http/handler.js';
export { startControl, type Control };
