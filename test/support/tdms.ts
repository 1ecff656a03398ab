/**
 * One little-endian TDMS segment of doubles, laid out as NI's description of the format has it.
 * `daqmx(i)` puts channel i into a DAQmx buffer instead.
 */
export function tdmsSegment(channels, properties = {}, { daqmx = undefined } = {}) {
  const uint32 = (value) => Buffer.from(Uint32Array.of(value).buffer);
  const uint64 = (value) => Buffer.from(BigUint64Array.of(BigInt(value)).buffer);
  const doubles = (values) => Buffer.from(Float64Array.from(values).buffer);
  const text = (value) => [uint32(Buffer.byteLength(value)), Buffer.from(value)];
  const property = ([name, value]) => [
    text(name),
    typeof value === "string" ? [uint32(0x20), text(value)] : [uint32(10), doubles([value])],
  ];
  const daqmxIndex = ({ count, buffer, offset, widths }) => [
    [0x1269, 0xffff_ffff, 1].map(uint32),
    uint64(count),
    [1, 9, buffer, offset, 0, 0, widths.length, ...widths].map(uint32),
  ];
  const objects = Object.entries(channels).map(([name, values], i) => [
    text(`/'group'/'${name}'`),
    daqmx ? daqmxIndex(daqmx(i)) : [uint32(20), uint32(10), uint32(1), uint64(values.length)],
    [uint32(Object.keys(properties).length), Object.entries(properties).map(property)],
  ]);
  const metadata = Buffer.concat([uint32(objects.length), objects].flat(9));
  const data = doubles(Object.values(channels).flat());
  const leadIn = [
    Buffer.from("TDSm"),
    uint32(0x0e),
    uint32(4713),
    uint64(metadata.length + data.length),
    uint64(metadata.length),
  ];
  return Buffer.concat([...leadIn, metadata, data]);
}
