// The way to the ship: requests, and its event stream.

/** @typedef {string | number | null | { ship: string }} Part */
/** @typedef {{ app: string, path: string, value: unknown }} Fact */

const RETRY_MILLISECONDS = 1000;
/** The ship sends a heartbeat every 30 s. */
const SILENCE_MILLISECONDS = 75_000;

/** An answer that is not a success. */
export class Refusal extends Error {
  /** @param {number} status @param {string} cause */
  constructor(status, cause) {
    super(cause);
    this.status = status;
  }
}

/** @param {string} path @param {RequestInit} [options] @returns {Promise<Response>} */
async function request(path, options) {
  const response = await fetch(`/~/${path}`, options).catch(() => {
    throw new Error("the ship cannot be reached");
  });
  if (!response.ok) throw new Refusal(response.status, (await response.text()).trim());
  return response;
}

/** @param {string} path @returns {Promise<unknown>} */
export async function read(path) {
  return (await request(path)).json();
}

/** @param {string} path @param {string | URLSearchParams} body @returns {Promise<void>} */
export async function post(path, body) {
  await request(path, { method: "POST", body });
}

/** Done once the app's new state is on disk. @param {string} app @param {...Part} action */
export function poke(app, ...action) {
  return post(`apps/${app}`, JSON.stringify(action));
}

/** @type {Promise<unknown>} */
let lastTurn = Promise.resolve();

/**
 * Reads and facts come on different connections. Taking them in turn keeps a slow read from
 * drawing over a later fact.
 * @param {() => void | Promise<void>} work
 * @returns {Promise<void>}
 */
export function inTurn(work) {
  const turn = lastTurn.then(work);
  lastTurn = turn.catch(() => {});
  return turn;
}

/**
 * Keeps an event stream open until the function that it gives is called. Facts that come while
 * it is down are not sent again, so `load` runs each time that it opens.
 * @param {{ load: () => Promise<void>, take: (fact: Fact) => void | Promise<void>,
 *           lost: () => void }} listener
 * @returns {() => void}
 */
export function listen({ load, take, lost }) {
  /** @type {EventSource | undefined} */
  let source;
  let timer = 0;
  let isClosed = false;

  /** @param {() => void} next @param {number} milliseconds */
  function schedule(next, milliseconds) {
    window.clearTimeout(timer);
    timer = window.setTimeout(next, milliseconds);
  }

  function retry() {
    if (isClosed) return;
    source?.close();
    schedule(open, RETRY_MILLISECONDS);
    lost();
  }

  function open() {
    source = new EventSource("/~/events");
    schedule(retry, SILENCE_MILLISECONDS);
    source.addEventListener("open", () => inTurn(load).catch(retry));
    source.addEventListener("heartbeat", () => schedule(retry, SILENCE_MILLISECONDS));
    source.addEventListener("message", ({ data }) => inTurn(() => take(JSON.parse(data))).catch(retry));
    source.addEventListener("error", retry);
  }

  open();
  return () => {
    isClosed = true;
    window.clearTimeout(timer);
    source?.close();
  };
}
