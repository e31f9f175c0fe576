// The engine, as the page sees it. It runs in a worker, so ending the worker stops any search.

import type { Call, Methods, Reply } from "./protocol";

export class Stopped extends Error {}

let compiled: Promise<WebAssembly.Module> | undefined;

async function compile(): Promise<WebAssembly.Module> {
  const response = await fetch(new URL("engine.wasm", import.meta.url));
  if (!response.ok) throw new Error(`engine.wasm could not be loaded: ${response.status}`);
  return WebAssembly.compile(await response.arrayBuffer());
}

interface Waiting {
  resolve: (result: never) => void;
  reject: (error: Error) => void;
}

export class Engine {
  private worker: Promise<Worker> | undefined;
  /** The worker replies in the order of the calls. */
  private waiting: Waiting[] = [];

  get isBusy(): boolean {
    return this.waiting.length > 0;
  }

  call<Name extends keyof Methods>(name: Name, ...values: Parameters<Methods[Name]>): Promise<ReturnType<Methods[Name]>> {
    const started = (this.worker ??= this.start());
    return new Promise((resolve, reject) => {
      this.waiting.push({ resolve, reject });
      started.then(
        (worker) => worker.postMessage({ name, values } satisfies Call, []),
        (error: Error) => this.stop(error),
      );
    });
  }

  /** Fails the calls that are waiting. The next one starts a new worker. */
  stop(reason: Error = new Stopped()): void {
    this.worker?.then((worker) => worker.terminate()).catch(() => (compiled = undefined));
    this.worker = undefined;
    for (const { reject } of this.waiting.splice(0)) reject(reason);
    this.waiting = [];
  }

  private async start(): Promise<Worker> {
    // A worker that has been stopped may still have a reply on its way, which must not reach a later call.
    const { waiting } = this;
    const module = await (compiled ??= compile());
    const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    const fail = (cause: string): void => (waiting === this.waiting ? this.stop(new Error(cause)) : undefined);
    worker.addEventListener("error", (event) => fail(event.message || "the worker did not start"));
    worker.addEventListener("message", ({ data }: MessageEvent<Reply>) =>
      "crash" in data ? fail(data.crash) : waiting.shift()?.resolve(data.result as never),
    );
    worker.postMessage(module, []);
    return worker;
  }
}
