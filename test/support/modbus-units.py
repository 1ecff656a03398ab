"""Two Modbus RTU units on one serial port, served by pymodbus. It prints each write of a coil."""
import asyncio
import sys

from pymodbus.constants import Endian
from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.payload import BinaryPayloadBuilder
from pymodbus.server.async_io import ModbusSerialServer
from pymodbus.transaction import ModbusRtuFramer


class Coils(ModbusSequentialDataBlock):
    def setValues(self, address, values):
        super().setValues(address, values)
        print(f"coil {address} {values[0]}", flush=True)


def registers(kind, value, byte_order=Endian.Big, word_order=Endian.Big):
    builder = BinaryPayloadBuilder(byteorder=byte_order, wordorder=word_order)
    getattr(builder, f"add_{kind}")(value)
    return builder.to_registers()


def unit(**blocks):
    return ModbusSlaveContext(zero_mode=True, **blocks)


async def main():
    orders = [(byte, word) for byte in (Endian.Big, Endian.Little) for word in (Endian.Big, Endian.Little)]
    floats = [word for order in orders for word in registers("32bit_float", 1234.5677, *order)]
    integers = registers("32bit_int", -12345) + registers("16bit_int", -2)
    units = {
        1: unit(hr=ModbusSequentialDataBlock(0, floats)),
        7: unit(ir=ModbusSequentialDataBlock(100, integers), co=Coils(0, [False] * 8)),
    }
    context = ModbusServerContext(slaves=units, single=False)
    server = ModbusSerialServer(context, ModbusRtuFramer, port=sys.argv[1], baudrate=9600)
    await server.start()
    print("serving", flush=True)
    await asyncio.Event().wait()


asyncio.run(main())
