// Two HX711 bridges and a potentiometer, ten scans a second, with a trip output on pin 7.
// creak owns the serial port and Timer1: do not use Serial, Servo or delay() beside it.
#include <creak.h>

static struct creak_hx711 bridges;
static struct creak_adc sliders;
static struct creak_limit overload;

void setup() {
  static const uint8_t dout[] = {3, 4};
  static const uint8_t analog[] = {0};
  creak_begin("daq", 0, 115200, 100000);
  creak_add_hx711(&bridges, 2, dout, 2, 128);  // inputs 0 and 1
  creak_add_adc(&sliders, analog, 1);          // input 2
  creak_add_trip(7, 2000);
  creak_add_limit(&overload, 0, -4000000, 4000000, 2);
}

void loop() { creak_poll(); }
