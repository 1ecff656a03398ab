// Runs a rig with a driver and a model of its own: node cantilever.js PORT FOLDER
import { fileURLToPath } from "node:url";
import { defineDriver, defineModel, loadRig, runRig, z } from "creak";

/** An instrument that sends "<1250;3400>": newtons and micrometres. A driver only decodes. */
const angleBrackets = defineDriver({
  id: "angle-brackets",
  schema: z.strictObject({}),
  line: { baud: 9600, framing: "8N1" },
  connect([{ inputs, sink }]) {
    let rest = "";
    return {
      receive(bytes) {
        const frames = (rest + Buffer.from(bytes).toString("latin1")).split(">");
        rest = frames.pop().slice(-100);
        for (const frame of frames) {
          const values = /<(-?\d+);(-?\d+)$/.exec(frame)?.slice(1).map(Number);
          if (values) sink.scan(inputs.map((input) => values[input]));
          else sink.reject("not a frame", frame);
        }
      },
    };
  },
});

/** A steel cantilever, in mm and MPa: w = F·L³ / (3·E·I), and it yields at F = fy·W / L. */
const cantilever = defineModel({
  id: "cantilever",
  schema: z.strictObject({
    length: z.number(),
    width: z.number(),
    depth: z.number(),
    yieldStrength: z.number(),
  }),
  specimen({ length, width, depth, yieldStrength }) {
    const yieldN = (yieldStrength * width * depth ** 2) / 6 / length;
    const yieldMm = (yieldN * length ** 3) / (3 * 210_000 * ((width * depth ** 3) / 12));
    return {
      model: "table",
      sensors: [{ channel: "force", measures: "load" }],
      responses: [
        {
          channel: "tip",
          points: [
            [0, 0],
            [yieldN / 1000, yieldMm],
          ],
        },
      ],
      stages: [
        { name: "elastic", from: 0 },
        { name: "yielded", from: yieldN / 1000, level: "alarm", latch: true },
      ],
    };
  },
});

const [port, data] = process.argv.slice(2);
const drivers = [angleBrackets];
const rig = loadRig(fileURLToPath(new URL("cantilever.yaml", import.meta.url)), {
  drivers,
  models: [cantilever],
});
rig.devices[0].port = port;

const running = await runRig(rig, {
  data,
  drivers,
  port: 0,
  mqttPort: 0,
  onFinding(finding) {
    if (finding.type !== "stage") return;
    console.log(`Stage: ${finding.name}`);
    if (finding.name === "yielded") void running.stop();
  },
});
console.log(`Dashboard: ${running.dashboardUrl}`);
