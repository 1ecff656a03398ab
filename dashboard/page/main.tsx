import "uplot/dist/uPlot.min.css";
import "./style.css";
import { type JSX, render } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import UPlot from "uplot";
import { formatCount } from "../../core/format.ts";
import type { History } from "../../core/recording/history.ts";
import type { Channel } from "../../core/rig/channel.ts";
import type { RecordedRig } from "../../core/rig/schema.ts";
import type { Status } from "../../core/status.ts";

const POLL_MS = 300;
const WINDOW_US = 30e6;

const get = async <Result,>(path: string): Promise<Result> => (await fetch(`api/${path}`)).json();

function StripChart({ channel, history }: { channel: Channel; history?: History }): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<UPlot>(null);
  useEffect(() => {
    const values = history?.channels[channel.id];
    if (!box.current || !values) return;
    const series = [{}, { label: "max", stroke: "#0b62a4" }, { label: "min", stroke: "#0b62a4" }];
    const size = { width: box.current.clientWidth, height: 180 };
    const title = `${channel.id} (${channel.unit})`;
    plot.current ??= new UPlot(
      { ...size, title, series, legend: { show: false } },
      [[], [], []],
      box.current,
    );
    plot.current.setData([history.timeUs.map((us) => us / 1e6), values.max, values.min]);
  }, [channel, history]);
  return <div ref={box} />;
}

function Page({ rig }: { rig: RecordedRig }): JSX.Element {
  const [view, setView] = useState<{ status?: Status; histories?: History[]; stale?: boolean }>({});
  useEffect(() => {
    const poll = async (): Promise<void> => {
      try {
        const status = await get<Status>("status");
        const paths = status.devices.map(
          ({ id, lastScanUs }) => `history?device=${id}&fromUs=${(lastScanUs ?? 0) - WINDOW_US}`,
        );
        setView({ status, histories: await Promise.all(paths.map(get<History>)) });
      } catch {
        setView((last) => ({ ...last, stale: true }));
      }
      setTimeout(poll, POLL_MS);
    };
    void poll();
  }, []);
  const { status, histories, stale } = view;
  const { stage, cycles = 0, failed, forecast, unavailable } = status?.summary ?? {};
  const left =
    forecast &&
    `${formatCount(forecast.remaining.p05)} to ${formatCount(forecast.remaining.p95)}. ${forecast.basis}`;
  return (
    <main class={stale ? "stale" : ""}>
      <h1>
        {rig.rig} {rig.simulated && "(simulated)"} {stale && "(connection lost)"}
      </h1>
      <div class="answers">
        <section>
          <h2>Stage</h2>
          <strong>{stage?.stage ?? "–"}</strong>
          <p>{stage?.name ?? unavailable?.stage}</p>
        </section>
        <section>
          <h2>Cycles done</h2>
          <strong>{formatCount(cycles)}</strong>
        </section>
        <section>
          <h2>Cycles left</h2>
          <strong>{failed ? "Failed" : forecast ? formatCount(forecast.remaining.p50) : "–"}</strong>
          <p>{!failed && (left ?? unavailable?.forecast)}</p>
        </section>
      </div>
      <h2>Alerts</h2>
      <ul>
        {status?.alerts.map(({ id, level, message }) => (
          <li key={id}>{`${level}: ${message}`}</li>
        ))}
      </ul>
      {rig.channels.map((channel) => (
        <StripChart
          key={channel.id}
          channel={channel}
          history={histories?.find(({ device }) => device === channel.device)}
        />
      ))}
    </main>
  );
}

render(<Page rig={await get<RecordedRig>("rig")} />, document.body);
