import type { KnownPlugins } from '@millrace/core';
import type { Attribute } from '@millrace/core/spi';
import type { Elements, Value } from './elements.generated.js';

type Several<Element> = Element | readonly Element[] | undefined;

/** A key for each element of these kinds, as it is declared and with a small first letter. `*` is any kind. */
type Children<Kind, Taken> = {
  readonly [
    Name in keyof Elements as Elements[Name]['kind'] extends ('*' extends Kind ? string : Kind | 'arbiter')
      ? Exclude<Name | Uncapitalize<Name>, Taken>
      : never
  ]?: Several<ElementOf<Name>>;
} & {
  readonly [
    Name in keyof KnownPlugins as Name extends keyof Elements
      ? never
      : KnownPlugins[Name] extends { kind: '*' extends Kind ? string : Kind }
        ? Name
        : never
  ]?: Several<OwnElement<KnownPlugins[Name]['attributes']>>;
};

type ElementOf<Name extends keyof Elements> = Elements[Name]['attributes'] &
  Children<Elements[Name]['holds'], keyof Elements[Name]['attributes']>;

/** An element of the application's own. What it may hold is not known, so any key with a capital may have an element. */
type OwnElement<Declared> = {
  readonly [Name in keyof Declared]?: Declared[Name] extends Attribute
    ? Value<Declared[Name]['type']> | undefined
    : never;
} & { readonly [child: Capitalize<string>]: Several<object> };

/**
 * What `fromObject` takes, for `satisfies`: an editor then completes each element and attribute, and marks a wrong one.
 * It knows your own plugins once they are in `KnownPlugins`.
 */
export type ConfigurationObject =
  | ElementOf<'Configuration'>
  | { readonly $schema?: string; readonly configuration: ElementOf<'Configuration'> }
  | { readonly $schema?: string; readonly Configuration: ElementOf<'Configuration'> };
