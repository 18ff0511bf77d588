// Undoes `_packing.py`.

/** The columns by name, each a Float64Array. */
export async function unpacked({ layout, data: text }) {
  const letters = atob(text);
  const packed = new Uint8Array(letters.length);
  for (let i = 0; i < packed.length; i++) packed[i] = letters.charCodeAt(i);
  const stream = new Response(packed).body.pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const columns = {};
  let at = 0;
  for (const [name, length, smallest, step, width] of layout) {
    const column = (columns[name] = new Float64Array(length).fill(smallest));
    const floatBytes = new Uint8Array(column.buffer);
    for (let plane = 0, worth = step; plane < width; plane++, worth *= 256) {
      if (step) for (let i = 0; i < length; i++) column[i] += bytes[at++] * worth;
      else for (let i = 0; i < length; i++) floatBytes[8 * i + plane] = bytes[at++];
    }
  }
  return columns;
}
