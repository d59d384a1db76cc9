// What the build has put into the page beside its script.

import { byId } from "./dom";

export type Example = { name: string; folder: string; text: string };

type Parts = { module: string; worker: string; examples: Example[]; notices: string };

export const parts: Parts = JSON.parse(byId("parts").textContent ?? "");

/** The module is kept as gzip, in base 64. */
export async function unpackModule(): Promise<Uint8Array<ArrayBuffer>> {
  const packed = atob(parts.module);
  const bytes = new Uint8Array(packed.length);
  for (let index = 0; index < packed.length; index++) bytes[index] = packed.charCodeAt(index);
  const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Uint8Array(await new Response(unpacked).arrayBuffer());
}
