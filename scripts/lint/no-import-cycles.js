// An ESLint rule: within each folder, imports between its files and subfolders point one way.
// It reads the order from the imports themselves, so a new folder needs no entry anywhere.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';

const SOURCE_ROOT = /^.*[\\/]packages[\\/][\w-]+[\\/](src|page)(?=[\\/])/;
const RELATIVE_IMPORT = /(?:^(?:import|export) (type )?(?:[^;']*from )?|import\()'(\.[^']*)'/gm;

/**
 * An import as seen from the deepest folder that holds both files: which of its entries imports which.
 * Two files side by side may name each other's types, so that gives none.
 */
function edgeOf(root, file, specifier, typesOnly) {
  const [from, to] = [file, resolve(dirname(file), specifier)].map((path) =>
    relative(root, path.replace(/\.[jt]sx?$/, '.*')).split(sep),
  );
  const depth = from.findIndex((part, i) => part !== to[i]) + 1;
  if (typesOnly && from.length === depth && to.length === depth) return [];
  return [from, to].map((parts) => parts.slice(0, depth).join('/'));
}

/** For each entry, the entries that it imports, each with one file that does so. */
function readGraph(root) {
  const graph = new Map();
  for (const name of readdirSync(root, { recursive: true })) {
    if (!/\.tsx?$/.test(name) || name.includes('generated')) continue;
    for (const [, type, specifier] of readFileSync(join(root, name), 'utf8').matchAll(RELATIVE_IMPORT)) {
      const [from, to] = edgeOf(root, join(root, name), specifier, type);
      if (from) graph.set(from, (graph.get(from) ?? new Map()).set(to, name));
    }
  }
  return graph;
}

/** The imports along the shortest way from one entry to another, if there is one. */
function wayBetween(graph, start, end) {
  const ways = new Map([[start, []]]);
  for (const [entry, way] of ways) {
    for (const [next, file] of graph.get(entry) ?? []) {
      if (!ways.has(next)) ways.set(next, [...way, `${file} imports ${next}`]);
    }
  }
  return ways.get(end);
}

// An editor keeps ESLint running, so a graph must not be kept for long.
const KEEP_MS = 5000;
const graphs = new Map();

function graphOf(root) {
  if (!(Date.now() < graphs.get(root)?.until))
    graphs.set(root, { graph: readGraph(root), until: Date.now() + KEEP_MS });
  return graphs.get(root).graph;
}

export default {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const root = SOURCE_ROOT.exec(context.filename)?.[0];
    const check = ({ source, importKind, exportKind }) => {
      if (!root || !source?.value?.startsWith('.')) return;
      const [from, to] = edgeOf(root, context.filename, source.value, (importKind ?? exportKind) === 'type');
      const back = from && wayBetween(graphOf(root), to, from);
      if (!back) return;
      const message = `This closes a cycle, since ${back.join(', and ')}. Move what both need below both.`;
      context.report({ node: source, message });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
    };
  },
};
