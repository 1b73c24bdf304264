// Notices when the machine itself stands still, as a virtual one does when its host is busy.

import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";

/** The sound server and the recorder have buffers of 10 ms and more. */
const SHORTEST_MS = 8;
const WATCH = `
  const [cell, parent] = [new Int32Array(new SharedArrayBuffer(4)), process.ppid];
  for (let last = Date.now(); process.ppid === parent; ) {
    Atomics.wait(cell, 0, 0, 2);
    const due = last + 2;
    last = Date.now();
    if (last > due + ${SHORTEST_MS}) require("fs").writeSync(1, due + " " + last + "\\n");
  }`;

function processors() {
  const list = /Cpus_allowed_list:\s*(.*)/.exec(readFileSync("/proc/self/status", "utf8"))[1];
  return list.split(",").flatMap((range) => {
    const [first, last = first] = range.split("-").map(Number);
    return Array.from({ length: last - first + 1 }, (_, index) => first + index);
  });
}

/** Starts a process on each processor that only sleeps, and notes when it is woken late. */
export function watchStalls() {
  const stalls = [];
  const watchers = processors().map((processor) => {
    const command = ["--cpu-list", processor, process.execPath, "--eval", WATCH];
    const watcher = spawn("taskset", command, { stdio: ["ignore", "pipe", "inherit"] });
    createInterface(watcher.stdout).on("line", (line) => stalls.push(line.split(" ").map(Number)));
    return watcher;
  });
  return {
    isNear: (timeMs, slackMs) => stalls.some(([start, end]) => start - slackMs <= timeMs && timeMs <= end + slackMs),
    close: () => watchers.forEach((watcher) => watcher.kill()),
  };
}
