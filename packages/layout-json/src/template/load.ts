import { ConfigurationSource } from '@millrace/core';
import { absolutePath, likelyMeant, platform, occupy, paths, suggesting } from '@millrace/core/internal';
import { messageOf, toPath, type Lookups } from '@millrace/core/spi';
import { BUILT_IN } from './built-in.js';

/** The most that a character of a template takes on the heap once compiled. */
const CHARACTER_BYTES = 60;

/** The template that is given inline, else the one at `uri`. A file is looked for beside the configuration, then in the working folder. */
export function loadTemplate(inline: string | object | undefined, uri: string, lookups: Lookups): unknown {
  if (typeof inline === 'object') return inline;
  if (inline) return parseTemplate(inline, lookups);
  const name = uri.trim().replace(/^classpath:\/?|^file:(?!\/)/, '');
  if (uri.trim().startsWith('classpath:') && Object.hasOwn(BUILT_IN, name)) return BUILT_IN[name];
  const places = /^\w\w+:\//.test(name) ? [toPath(name)] : [paths.resolve(lookups.directory, name), absolutePath(name)];
  const file = places.find((place) => platform.exists(place));
  if (!file) {
    const stem = (each: string): string => paths.nameOf(each).replace(/\.json$/i, '');
    const meant = likelyMeant(stem(name), Object.keys(BUILT_IN).map(stem));
    throw new RangeError(`There is no template ${places[0]}.${suggesting(meant && `classpath:${meant}.json`)}`);
  }
  return parseJson(ConfigurationSource.fromFile(file).text, file);
}

/** Lookups inside a template are resolved later, string by string, so that no value can break its JSON. */
export function parseTemplate(text: string, lookups: Lookups): unknown {
  return parseJson(text.trim().startsWith('${') ? lookups.resolve(text) : text, 'The template');
}

function parseJson(text: string, name: string): unknown {
  occupy(text.length * CHARACTER_BYTES);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new SyntaxError(`${name} is not valid JSON: ${messageOf(error)}`, { cause: error });
  }
}
