// A test runner gives each file a process of its own. They pool their golden results in a file beside the report.
import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isMainThread } from "node:worker_threads";
import type { GoldenResult } from "../api/protocol.js";
import { lock } from "./locks.js";

interface Pool {
  run: string;
  shares: { author: string; testFile?: string; results: GoldenResult[] }[];
}

const author = randomUUID();

function textOf(file: string): string {
  try {
    return fs.readFileSync(file, "utf8");
  } catch {
    return "";
  }
}

/** The runner's process. In containers, every run has the same process IDs, so its start counts too. */
function currentRun(): string {
  const isRunnersChild = process.env.NODE_TEST_CONTEXT !== undefined || (isMainThread && process.connected);
  const runner = isRunnersChild ? process.ppid : process.pid;
  const startTime = textOf(`/proc/${runner}/stat`).split(") ").at(-1)!.split(" ")[19];
  return [runner, startTime, textOf("/proc/sys/kernel/random/boot_id").trim()].join();
}

/** When a watching runner runs a file again, its new results replace its old ones. */
function currentTestFile(): string | undefined {
  const vitest = (globalThis as { __vitest_worker__?: { filepath?: string } }).__vitest_worker__;
  return vitest?.filepath ?? (process.env.NODE_TEST_CONTEXT === undefined ? undefined : process.argv[1]);
}

function othersIn(file: string, run: string, testFile: string | undefined): Pool["shares"] {
  try {
    const pool = JSON.parse(textOf(file)) as Pool;
    const isOthers = (share: Pool["shares"][number]) =>
      share.author !== author && (testFile === undefined || share.testFile !== testFile);
    return pool.run === run ? pool.shares.filter(isOthers) : [];
  } catch {
    return []; // there is none yet, or its writer was killed
  }
}

/** Calls `write` with the whole run's results so far, while no other process does. */
export async function poolResults(
  report: string,
  results: GoldenResult[],
  write: (all: GoldenResult[]) => Promise<void>,
): Promise<void> {
  const file = path.join(path.dirname(report), `.${path.basename(report)}.json`);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  let unlock;
  while (!(unlock = lock(file, false, true))) await sleep(5 + 45 * Math.random());
  try {
    const [run, testFile] = [currentRun(), currentTestFile()];
    const shares = [...othersIn(file, run, testFile), { author, testFile, results }];
    shares.sort((a, b) => (a.testFile ?? "").localeCompare(b.testFile ?? ""));
    fs.writeFileSync(file, JSON.stringify({ run, shares } satisfies Pool));
    await write(shares.flatMap((share) => share.results));
  } finally {
    unlock();
  }
}
