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

startByVariable();

declare module '@millrace/core' {
  interface KnownPlugins {
    Control: typeof plugin;
  }
}

export { controlHandler, type ControlHandlerOptions } from './http/handler.js';
export { startControl, type Control };
