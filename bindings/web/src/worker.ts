// Runs the engine. The first message is its compiled module, and each later one is a call.

import { Inputs, initSync, Playground } from "../generated/engine";
import { type Call, PROGRAM_FILE, type Reply, type Source } from "./protocol";

let playground: Playground;

function load({ text, dialect, tables }: Source): string {
  const inputs = new Inputs(PROGRAM_FILE, text, dialect === "asp");
  for (const { predicate, name, bytes, settings } of tables) inputs.addTable(predicate, name, bytes, Object.values(settings));
  return playground.load(inputs);
}

function reply({ name, values }: Call): Reply {
  try {
    const json: string = name === "load" ? load(values[0] as Source) : Reflect.apply(playground[name], playground, values);
    return { result: JSON.parse(json) };
  } catch (error) {
    return { crash: String(error) };
  }
}

addEventListener("message", ({ data }: MessageEvent<WebAssembly.Module | Call>) => {
  if ("name" in data) return postMessage(reply(data), {});
  initSync({ module: data });
  playground = new Playground();
});
