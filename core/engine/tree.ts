/** A proposed continuation. The root is the last committed token, which the target has yet to evaluate. */
export interface TreeNode {
  readonly token: number;
  readonly parent?: TreeNode;
  readonly depth: number;
  /** The log of the estimated chance that the target walks here. Never above the parent's. */
  readonly score: number;
}

export interface TreeLimits {
  /** Without the root. */
  nodes: number;
  depth: number;
  leaves: number;
}

export function rootNode(token: number): TreeNode {
  return { token, depth: 0, score: 0 };
}

export function childNode(parent: TreeNode, token: number, logChance: number): TreeNode {
  return { token, parent, depth: parent.depth + 1, score: parent.score + logChance };
}

/** The tokens below the root, down to this node. */
export function pathTokens(node: TreeNode): number[] {
  return node.parent ? [...pathTokens(node.parent), node.token] : [];
}

/** Best first. Parents precede their children, so every prefix of the result is a connected tree. */
export function rankNodes(nodes: TreeNode[]): TreeNode[] {
  return nodes.toSorted((a, b) => b.score - a.score || a.depth - b.depth);
}

/** Keeps ranked nodes in order, passing over any that would open a branch too many. */
export function limitLeaves(ranked: TreeNode[], maxLeaves: number): TreeNode[] {
  const kept = new Set<TreeNode>();
  const parents = new Set<TreeNode>();
  let leaves = 1;
  for (const node of ranked) {
    const { parent } = node;
    if (!parent || (parent.parent && !kept.has(parent))) continue;
    if (parents.has(parent)) {
      if (leaves === maxLeaves) continue;
      leaves++;
    }
    parents.add(parent);
    kept.add(node);
  }
  return [...kept];
}
