import { environment } from '#host';
import { systemProperty } from '../../lookups/sources.js';
import { springProfiles } from '../../lookups/spring.js';
import { deferred, definePlugin, many } from '../../plugins/plugin.js';
import type { ConfigNode } from '../../plugins/node.js';
import { acceptsProfiles } from './profiles.js';

/** An arbiter's verdict: the nodes that take its place, or undefined if its condition fails. */
export interface Choice {
  readonly nodes: ConfigNode[] | undefined;
  readonly isDefault?: boolean;
}

/** The slot kind that takes any element. */
export const ANY_KIND: string = '*';

const children = { nodes: deferred(ANY_KIND) };

const attributes = {
  propertyName: { type: 'name', required: true, description: 'The name to look up.' },
  propertyValue: { type: 'string', description: 'The value that it must have; any value if left out.' },
} as const;

function when(actual: string | undefined, wanted: string | undefined, nodes: ConfigNode[]): Choice {
  return { nodes: actual !== undefined && (wanted === undefined || actual === wanted) ? nodes : undefined };
}

export const arbiterPlugins = {
  SystemPropertyArbiter: definePlugin({
    name: 'SystemPropertyArbiter',
    kind: 'arbiter',
    description: 'Includes its children if ${sys:propertyName} has the value.',
    attributes,
    children,
    create: ({ propertyName, propertyValue, nodes }): Choice =>
      when(systemProperty(propertyName), propertyValue, nodes),
  }),
  EnvironmentArbiter: definePlugin({
    name: 'EnvironmentArbiter',
    kind: 'arbiter',
    description: 'Includes its children if the environment variable has the value.',
    attributes,
    children,
    create: ({ propertyName, propertyValue, nodes }): Choice => when(environment(propertyName), propertyValue, nodes),
  }),
  SpringProfile: definePlugin({
    name: 'SpringProfile',
    kind: 'arbiter',
    description: 'Includes its children if the profiles in SPRING_PROFILES_ACTIVE fit.',
    attributes: {
      name: {
        type: 'name',
        required: true,
        description: 'Profiles with commas between, each of which may use ! & | and ().',
      },
    },
    children,
    create: ({ name, nodes }): Choice => ({ nodes: acceptsProfiles(name, springProfiles()) ? nodes : undefined }),
  }),
  DefaultArbiter: definePlugin({
    name: 'DefaultArbiter',
    kind: 'arbiter',
    description: 'Includes its children; in a Select, only if no other arbiter does.',
    attributes: {},
    children,
    create: ({ nodes }): Choice => ({ nodes, isDefault: true }),
  }),
  Select: definePlugin({
    name: 'Select',
    kind: 'arbiter',
    description: 'Includes the children of its first arbiter that holds.',
    attributes: {},
    children: { choices: many<Choice>('arbiter') },
    create: ({ choices }): Choice => ({
      nodes: (choices.find(({ nodes, isDefault }) => nodes && !isDefault) ?? choices.find(({ isDefault }) => isDefault))
        ?.nodes,
    }),
  }),
};
