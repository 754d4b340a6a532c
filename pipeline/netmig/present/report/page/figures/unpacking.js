// Reads the page's data, which packing.py wrote.

async function unpacked(id) {
  const text = atob(byId(id).textContent);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}

const run = await (await unpacked("packed-document")).json();
const packedBytes = new Uint8Array(await (await unpacked("packed-cells")).arrayBuffer());

// An array for each column, in which NaN stands for NULL.
function readColumns(columns) {
  const found = {};
  for (const { name, start, count, width, scale, guess } of columns) {
    const values = new Float64Array(count);
    for (const [factor, ...names] of guess) {
      const [first, second] = names.map((earlier) => found[earlier]);
      for (let at = 0; at < count; at++) values[at] += factor * first[at] * (second?.[at] ?? 1) || 0;
    }
    for (let at = 0; at < count; at++) {
      let code = 0;
      for (let byte = width - 1; byte >= 0; byte--) {
        code = code * 256 + packedBytes[start + byte * count + at];
      }
      const rest = code % 2 ? (1 - code) / 2 : code / 2;
      values[at] = code === 1 ? NaN : (Math.floor(values[at] * scale + 0.5) + rest) / scale;
    }
    found[name] = values;
  }
  return found;
}
