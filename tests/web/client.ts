// Logs in, pokes, subscribes and scries with Urbit's own client. Usage: client.js URL CODE
import assert from "node:assert/strict";
import type { Urbit as Urbit3 } from "./node_modules/@urbit/http-api/dist/index.js";
import type { Urbit as Urbit2 } from "./node_modules/http-api-2/dist/index.js";

// The packages leave their types out of their `exports`.
const version3: { Urbit: typeof Urbit3 } = require("@urbit/http-api");
const version2: { Urbit: typeof Urbit2 } = require("http-api-2");

type Client = Urbit2 | Urbit3;

const [url = "", code = ""] = process.argv.slice(2);

/** Resolves when the agent takes the poke, and rejects when it refuses. */
function poke(client: Client, app: string, mark: string, json: unknown): Promise<void> {
  return new Promise((onSuccess, onError) => {
    client.poke({ app, mark, json, onSuccess, onError }).catch(onError);
  });
}

async function exercise(client: Client, sum: string, answer: string): Promise<void> {
  await poke(client, "hood", "helm-hi", `hello for ${sum}`);
  await assert.rejects(poke(client, "hood", "json", "not a mark that it takes"));

  // The dojo is typed into with pokes, and answers through a subscription to its terminal.
  let event: (blit: unknown) => void = () => {};
  const answered = new Promise<void>((resolve) => {
    event = (blit) => {
      if (JSON.stringify(blit).replaceAll(/[",]/g, "").includes(answer)) resolve();
    };
  });
  await client.subscribe({ app: "herm", path: "/session//view", event });
  await poke(client, "herm", "belt", { txt: [...sum] });
  await poke(client, "herm", "belt", { ret: null });
  await answered;

  const desks = await client.scry<Record<string, { zest: string }>>({
    app: "hood",
    path: "/kiln/pikes",
  });
  assert.equal(desks["base"]?.zest, "live");
}

async function useVersion2(): Promise<void> {
  // Its event stream looks for these, even under Node.
  const ignore = (): void => {};
  const document = { hidden: false, addEventListener: ignore, removeEventListener: ignore };
  Object.assign(globalThis, { window: globalThis, document });
  const client = await version2.Urbit.authenticate({ ship: "zod", url: new URL(url).host, code });
  await exercise(client, "(add 400 21)", "421");
}

async function useVersion3(): Promise<void> {
  const client = new version3.Urbit(url, code);
  client.ship = "zod";
  // This release takes every 2xx answer to a login for a failure, whatever the runtime.
  await assert.rejects(client.connect(), /Login failed with status 204/);
  const login = await fetch(`${url}/~/login`, { method: "POST", body: `password=${code}` });
  client.cookie = login.headers.get("set-cookie") ?? "";
  await exercise(client, "(add 500 32)", "532");
}

async function main(): Promise<void> {
  setTimeout(() => assert.fail("timed out"), 120_000);
  await useVersion3();
  await useVersion2();
  console.log("logged in, poked, subscribed and scried");
  // The clients keep their streams open.
  process.exit(0);
}

void main();
