// A worker that does one job at a time, and can be stopped in the middle of it.

import { parts, unpackModule } from "./parts";
import { failure, type End, type Request, type ToolEvent } from "./protocol";

export type Listener = (event: ToolEvent) => void;

export const STOPPED: End = { event: "end", status: "stopped", messages: [], steps: null };

const script = URL.createObjectURL(new Blob([parts.worker], { type: "text/javascript" }));
const module = unpackModule();

async function startWorker(): Promise<Worker> {
  const worker = new Worker(script);
  worker.postMessage({ module: await module });
  return worker;
}

export class Toolchain {
  private worker = startWorker();
  /** Ends the job under way, if there is one. */
  private finish?: (end: End) => void;

  /** Stops any job under way, and does this one. */
  ask(request: Request, file: Uint8Array, listener: Listener): Promise<End> {
    this.stop();
    return new Promise((resolve) => {
      const finish = (end: End) => {
        if (this.finish === finish) this.finish = undefined;
        resolve(end);
      };
      this.finish = finish;
      const begin = (worker: Worker) => {
        if (this.finish !== finish) return;
        worker.onmessage = ({ data }: MessageEvent<ToolEvent>) => {
          if (this.finish !== finish) return;
          if (data.event === "end") finish(data);
          else listener(data);
        };
        worker.onerror = () => finish(failure("the browser refused to start the page's worker", null));
        worker.postMessage({ request, file });
      };
      this.worker.then(begin, (error: unknown) => finish(failure(`this browser cannot start the toolchain (${error})`, "try a newer one")));
    });
  }

  stop(): void {
    if (!this.finish) return;
    this.finish(STOPPED);
    void this.worker.then((worker) => worker.terminate());
    this.worker = startWorker();
  }
}
