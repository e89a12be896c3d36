import type { KnownPlugins } from '@millrace/core';
import type { Attribute, GivenValue } from '@millrace/core/spi';

/** The name of a plugin. Editors suggest the known ones of the kind, and any other name is allowed. */
export type PluginName<Kind extends string = string> =
  | { [Name in keyof KnownPlugins]: KnownPlugins[Name] extends { kind: Kind } ? Name : never }[keyof KnownPlugins]
  | (string & {});

type ByLowerCase = { [Name in keyof KnownPlugins as Lowercase<Name>]: KnownPlugins[Name] };

/** Text with a lookup in it can stand for a value of any type. */
type WithLookup = `${string}\${${string}}${string}`;

type Checked<Declared> = {
  [Name in keyof Declared]: Declared[Name] extends Attribute
    ? GivenValue<Declared[Name]> | WithLookup | (Declared[Name] extends { isList: true } ? readonly string[] : never)
    : never;
};

/** The attributes of the plugin `Type` and what each takes. Anything goes for a plugin that is not known. */
export type AttributesOf<Type extends string> =
  Lowercase<Type> extends keyof ByLowerCase
    ? Checked<ByLowerCase[Lowercase<Type>]['attributes']>
    : Record<string, unknown>;
