import { strict as assert } from "node:assert";
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { startCreak } from "../cli.ts";
import { pty } from "../peers.ts";

const pause = (site, mostMs = 600) => sleep(site.random.uniform() * mostMs);

const restart = (name) => async (site) => {
  await site[name].kill();
  await pause(site);
  await site[name].start();
};

/** The peer's connections stay open, and nothing answers. */
const freeze = (programOf) => async (site) => {
  const { child } = programOf(site);
  child.kill("SIGSTOP");
  await pause(site, 2000);
  child.kill("SIGCONT");
};

/** Every write to a file fails, as on a full disk, but for this one process. */
const limitFiles = (site, bytes) =>
  execFileSync("prlimit", ["--pid", String(site.gateway.child.pid), `--fsize=${bytes}:`]);

async function fillDisk(site) {
  limitFiles(site, 1);
  await site.gateway.until(({ disk }) => disk.fault);
  await pause(site);
}

/** Tears one of the last commits in SQLite's journal, which loses it and those after it. */
function tearJournal(site) {
  const newest = readdirSync(site.data).findLast((name) => name.endsWith(".creak"));
  const path = join(site.data, `${newest}-wal`);
  const journal = existsSync(path) ? readFileSync(path) : Buffer.alloc(0);
  const [frameBytes, salt] = [24 + 4096, journal.subarray(16, 24)];
  let frames = 0;
  while (
    journal
      .subarray(40 + frames * frameBytes)
      .subarray(0, 8)
      .equals(salt) &&
    salt.length > 0
  )
    frames++;
  // A full journal has been synced and copied to the file, which no power cut undoes.
  if (frames < 40 || frames > 950) return;
  const torn = 32 + (frames - 1 - Math.floor(site.random.uniform() * 20)) * frameBytes + 1000;
  writeFileSync(
    path,
    site.random.uniform() < 0.5 ? journal.subarray(0, torn) : journal.fill(0xa5, torn, torn + 512),
  );
}

export const FAULTS = {
  async "gateway killed"(site) {
    await site.killGateway();
    await pause(site);
    await site.startGateway();
  },
  async "analytics killed"(site) {
    await site.analytics?.stop("SIGKILL");
    await pause(site);
    if (site.apart) site.startAnalytics();
  },
  "broker killed, and back empty": restart("broker"),
  "database killed": restart("database"),
  "broker frozen": freeze((site) => site.broker.program),
  "database frozen": freeze((site) => site.database.program),
  "analytics frozen": freeze((site) => site.analytics ?? site.database.program),
  async "everything down at start-up"(site) {
    await Promise.all([site.killGateway(), site.broker.kill(), site.database.kill()]);
    await site.startGateway();
    await site.flowing();
    await Promise.all([site.broker.start(), site.database.start()]);
  },
  async "unplugged under flow"(site) {
    site.instrument.port = undefined;
    await site.port.unplug();
    await pause(site);
    site.port = await pty(site.port.path);
    await site.gateway.until(({ devices }) => devices[0].state === "waiting");
    site.instrument.port = site.port;
  },
  async "device reset"(site) {
    site.instrument.reset();
  },
  async noise(site) {
    site.instrument.noise(Math.ceil(site.random.uniform() * 20_000));
  },
  async "wrong baud rate"(site) {
    site.instrument.garbled = true;
    await pause(site);
    site.instrument.garbled = false;
  },
  async "clock set forward"(site) {
    site.setClock(site.clockMs + Math.round(1000 + site.random.uniform() * 3600e3));
  },
  async "clock set back"(site) {
    site.setClock(site.clockMs - Math.round(1000 + site.random.uniform() * 3600e3));
  },
  async "laptop asleep"(site) {
    site.instrument.port = undefined;
    site.gateway.child.kill("SIGSTOP");
    site.setClock(site.clockMs + 600e3);
    await pause(site);
    site.gateway.child.kill("SIGCONT");
    site.instrument.port = site.port;
  },
  async "boot in 1970"(site) {
    const { clockMs } = site;
    await site.killGateway();
    site.setClock(60e3 - Date.now());
    await site.startGateway();
    await site.flowing();
    site.setClock(clockMs);
  },
  async "disk full"(site) {
    await fillDisk(site);
    limitFiles(site, "unlimited");
    await site.gateway.until(({ disk }) => !disk.fault);
  },
  async "killed with the disk full"(site) {
    await fillDisk(site);
    await site.killGateway();
    site.kills.pop();
    site.lostFromDisk = true;
    await site.startGateway();
  },
  async "power cut"(site) {
    await site.killGateway();
    site.kills.pop();
    site.lostFromDisk = true;
    tearJournal(site);
    await site.startGateway();
  },
  async "second gateway on the folder"(site) {
    assert.equal(await startCreak(["gateway", site.file, "--data", site.data]).exited, 2);
  },
  async "reader during writing"(site) {
    const reader = startCreak(["verify", site.data]);
    assert.equal(await reader.exited, 0, reader.output);
  },
};

/** Deals the faults like a shuffled pack, so that each comes as often as any other. */
export async function strike(site, count, names = Object.keys(FAULTS)) {
  let pack = [];
  for (let dealt = 0; dealt < count; dealt++) {
    if (pack.length === 0) pack = [...names];
    const [name] = pack.splice(Math.floor(site.random.uniform() * pack.length), 1);
    await FAULTS[name](site);
    await site.flowing();
    await pause(site, 300);
  }
}
