// Node has no flock. Whoever wants a lock puts a file of their own in a common folder, and has the lock if no one else
// who is alive has one there for the same thing.
import { createHash } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { threadId } from "node:worker_threads";
import { pause } from "../host/system.js";

const folder = () => path.join(os.tmpdir(), `rastile-locks-${process.getuid?.() ?? "user"}`);
const held = new Set<string>();
let claimsMade = 0;
let lastRenewal = 0;

/** A dead holder's process ID may be another's by now. So whoever waits passes over a claim that is no longer renewed. */
export const renewalMs = 5000;

function isAbandoned(claim: string): boolean {
  const renewed = fs.statSync(path.join(folder(), claim), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  return Date.now() - renewed > 12 * renewalMs;
}

function stake(claim: string): void {
  held.add(claim);
  fs.writeFileSync(path.join(folder(), claim), "");
}

/** It may be called as often as is convenient. */
export function renewLocksIfDue(): void {
  if (performance.now() - lastRenewal < renewalMs) return;
  lastRenewal = performance.now();
  held.forEach(stake);
}

function isAlive(processId: number): boolean {
  try {
    return process.kill(processId, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

function withdraw(claim: string): void {
  held.delete(claim);
  fs.rmSync(path.join(folder(), claim), { force: true });
}

/** By its real name, since on a network drive IDs can be all alike, or change. The file itself may be gone already. */
function subjectOf(file: string | Buffer): string {
  const name = file.toString();
  let real = name;
  try {
    real = path.join(fs.realpathSync.native(path.dirname(name)), path.basename(name));
    real = fs.realpathSync.native(file);
  } catch {
    // The name so far must do.
  }
  return createHash("sha1").update(real).digest("hex");
}

/** A caller who does not wait here, but asks again, passes over abandoned claims too. */
export function lock(file: string | Buffer, waits: boolean, insists = waits): (() => void) | undefined {
  const subject = subjectOf(file);
  const claim = `${subject}.${process.pid}.${threadId}.${claimsMade++}`;
  const isRival = (other: string) => {
    if (other === claim || !other.startsWith(`${subject}.`)) return false;
    if (isAlive(Number(other.split(".")[1])) && !(insists && isAbandoned(other))) return true;
    withdraw(other);
    return false;
  };
  fs.mkdirSync(folder(), { recursive: true, mode: 0o700 });
  for (;;) {
    stake(claim);
    renewLocksIfDue();
    if (!fs.readdirSync(folder()).some(isRival)) return () => withdraw(claim);
    withdraw(claim);
    if (!waits) return undefined;
    pause(5 + 45 * Math.random());
  }
}

/** For a thread of this process that has been stopped. */
export function releaseLocksOf(thread: number): void {
  const claims = fs.existsSync(folder()) ? fs.readdirSync(folder()) : [];
  claims.filter((claim) => claim.split(".").slice(1, 3).join() === `${process.pid},${thread}`).forEach(withdraw);
}
