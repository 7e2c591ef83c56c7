// Answers questions with Urbit's JavaScript libraries, for noun/tests/noun/npm.rs.
// Each line of standard input is `QUESTION ARGUMENT`, and gets one line of standard output.
// An atom is written as `0x1f`, and a noun as JSON: `["0x1",["0x2","0x3"]]`.

import { readFileSync } from "node:fs";
import { da, scot, slav } from "@urbit/aura";
import { Atom, Cell, cue, jam, type Noun } from "@urbit/nockjs";
import { patp, patp2dec } from "urbit-ob";

type Tree = string | [Tree, Tree];

function hex(value: bigint): string {
  return `0x${value.toString(16)}`;
}

function toNoun(tree: Tree): Noun {
  return typeof tree === "string"
    ? new Atom(BigInt(tree))
    : new Cell(toNoun(tree[0]), toNoun(tree[1]));
}

function toTree(noun: Noun): Tree {
  return noun instanceof Atom ? hex(noun.number) : [toTree(noun.head), toTree(noun.tail)];
}

function parseNoun(json: string): Noun {
  return toNoun(JSON.parse(json) as Tree);
}

const questions: Record<string, (argument: string) => string> = {
  mug: (noun) => parseNoun(noun).mug().toString(),
  jam: (noun) => hex(jam(parseNoun(noun)).number),
  cue: (atom) => JSON.stringify(toTree(cue(new Atom(BigInt(atom))))),
  "ob-name": (atom) => patp(BigInt(atom).toString()),
  "ob-address": (name) => hex(BigInt(patp2dec(name))),
  "aura-name": (atom) => scot("p", BigInt(atom)),
  "date-text": (atom) => scot("da", BigInt(atom)),
  "date-atom": (text) => hex(slav("da", text)),
  "date-unix": (atom) => da.toUnix(BigInt(atom)).toString(),
  uv: (atom) => scot("uv", BigInt(atom)),
  ud: (atom) => scot("ud", BigInt(atom)),
};

function answer(line: string): string {
  const [question = "", argument = ""] = line.split(" ");
  const ask = questions[question];
  if (ask === undefined) {
    throw new Error(`unknown question: ${question}`);
  }
  return ask(argument);
}

const lines: string[] = readFileSync(0, "utf8").trimEnd().split("\n");
console.log(lines.map(answer).join("\n"));
