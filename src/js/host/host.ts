// All that the engine imports; see src/js/engine/library.js.
import { system } from "#system";
import { messageOf } from "../api/error.js";
import * as codecs from "./codecs.js";
import * as inflate from "./inflate.js";
import { Memory } from "./memory.js";
import { makeSystemCalls } from "./system_calls.js";

interface Answer {
  value?: unknown;
  error?: string;
  isOutOfMemory?: boolean;
}

interface Host {
  memory: Memory;
  calls: object;
  environment(): string[];
  ask(service: string, ...values: unknown[]): Answer;
}

/** Unicode's NFKC_Casefold, as nearly as JavaScript has it. */
function caseFolded(text: string): string {
  const visible = text.replace(/\p{Default_Ignorable_Code_Point}/gu, "");
  return visible.normalize("NFKC").toUpperCase().toLowerCase().normalize("NFKC");
}

export function makeHost(currentMemory: () => WebAssembly.Memory): Host {
  const memory = new Memory(currentMemory);
  const services: Record<string, unknown> = { ...codecs, ...inflate, caseFolded, ...system.services };
  return {
    memory,
    calls: { ...makeSystemCalls(system.disk, memory), emscripten_num_logical_cores: () => system.cores() },
    environment: () => system.environment(),
    // A JavaScript exception must not unwind C++.
    ask(service, ...values) {
      try {
        return { value: (services[service] as (...values: unknown[]) => unknown)(...values) };
      } catch (error) {
        return {
          error: messageOf(error),
          isOutOfMemory: error instanceof RangeError,
        };
      }
    },
  };
}
