import { types } from '#host';

/** The fingerprint of each plugin that the first two releases had built in. They never change. */
const BUILT_IN = `
  19ayx 1e563 1g912 1x1gh 3m655 3q93u 4p6rv 4qwwl 5ibci 5n3zu 5v19l 6klhm 7eqiv 8qi17 8uueh 8zeam 92v4o 97ct3 9al0k
  9k45c a675m akw0n b2aw4 b55g4 bf26v bm872 cbsj6 clnic d1g89 d6tzx dgxnp dmd6y edqdy en63h f20ot fi1ot fq1fh g066i
  g33b1 g5ag1 ghe88 guzuk gvh2h gvt3u hdhv0 hhb7k hwj3n io45m j9g44 jjj0l k1gr6 k5nyo kqg5p lp85l m1ihx m1sjr m4k7b
  mk6wh o3piy pj11t pvphq qjxy6 qkbmt qlnn8 rdutp rs4vz s0cza t515j tbsf1 ucin2 uezia ulohv um347 v4lrq vh3ej vi6nn
  vl6jf vl8m2 vt8bf w4f2l w6qd6 wdqjb wi6q2 wo4p wtvpb wwaro x8tzc x9n0x xp3s8 xx5uu ybdno ys42x zhbt6 zofp9 zpo4p
  zry46 zwcxn `.replaceAll('\n', ' ');

/** Tells such a release's own plugins from those that an application registered through it, which nothing else does. */
export function isUnrankedBuiltIn(plugin: { readonly name: string; readonly description: string }): boolean {
  // The second release has a Proxy for each plugin that it has yet to load, and would load it to answer.
  return types.isProxy(plugin) || BUILT_IN.includes(` ${fingerprint(plugin.name + plugin.description)} `);
}

/** Whether this is such a release's own factory for a file format. What that reads lacks all that has been added since. */
export function isUnrankedFormat(factory: { readonly isRanked?: boolean }): boolean {
  return !factory.isRanked && /^(?:Xml|Json|Yaml|Properties)ConfigurationFactory$/.test(factory.constructor?.name);
}

function fingerprint(text: string): string {
  let hash = 0;
  for (let at = 0; at < text.length; at++) hash = (hash * 31 + text.charCodeAt(at)) % 36 ** 5;
  return hash.toString(36);
}
