// gpu.js as a compiler alone. Its own runner copies each array twice, and its dispatches could not be checked.
// @ts-expect-error: the package has no types for its parts. The whole of it would take three times as long to load.
import { WGSLFunctionNode } from 'gpu.js/src/backend/web-gpu/function-node.js';
import type { Script } from '../../kernels/gpu/gpu.js';

export function translate({ name, statements, calls }: Script): string {
  const compiled: { toString(): string } = new WGSLFunctionNode(`function ${name}() { ${statements} }`, {
    name,
    output: [1],
    argumentTypes: [],
    returnType: 'Number',
    needsArgumentType: () => false,
    lookupReturnType: () => 'Number',
    lookupFunctionArgumentTypes: (called: string) => calls[called],
  });
  return compiled.toString();
}
