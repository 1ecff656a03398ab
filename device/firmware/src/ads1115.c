/* Up to four voltages on an ADS1115, one single-shot conversion after another. */
#include "core.h"

enum { RESULT = 0, CONFIG = 1 };
#define START_OR_DONE 0x8000u
#define AGAINST_GROUND 0x4000u
#define SINGLE_SHOT 0x0100u
#define NO_COMPARATOR 0x0003u
#define RETRY_US 100000ul

static const uint16_t RATES_HZ[] = {8, 16, 32, 64, 128, 250, 475, 860};

static uint16_t config_of(const struct creak_ads1115 *self) {
  unsigned range = (unsigned)(creak_gain_code(self->base.gain) + 1);
  return (uint16_t)(START_OR_DONE | AGAINST_GROUND | (unsigned)self->channel << 12 | range << 9 | SINGLE_SHOT |
                    (unsigned)self->rate_code << 5 | NO_COMPARATOR);
}

/* False if the chip does not answer as it should. */
static bool advance(struct creak_ads1115 *self, uint32_t now_us) {
  if (!self->converting) {
    if (!i2c_write(&self->bus, CONFIG, config_of(self), 2)) return false;
    self->converting = true;
    self->due_us = board_micros() + self->period_us;
    return true;
  }
  uint32_t bits;
  if (!i2c_read(&self->bus, CONFIG, &bits, 2) || (bits | START_OR_DONE) != config_of(self)) return false;
  if (!(bits & START_OR_DONE)) {
    self->due_us = now_us + self->period_us / 16;
    return true;
  }
  if (!i2c_read(&self->bus, RESULT, &bits, 2)) return false;
  inputs_set((uint8_t)(self->base.first_input + self->channel), (int32_t)(bits ^ 0x8000) - 0x8000l);
  if (++self->channel == self->base.input_count) self->channel = 0;
  self->converting = false;
  return true;
}

static void poll(struct creak_front_end *base, uint32_t now_us) {
  struct creak_ads1115 *self = (struct creak_ads1115 *)base;
  if (!creak_reached(now_us, self->due_us) || advance(self, now_us)) return;
  i2c_clear(&self->bus);
  self->converting = false;
  self->due_us = now_us + RETRY_US;
}

static bool set_gain(struct creak_front_end *base, uint8_t gain) {
  if (gain > 16 || (gain && creak_gain_code(gain) < 0)) return false;
  base->gain = gain; /* a conversion under way now fails the check of its config, and is dropped */
  return true;
}

bool creak_add_ads1115(struct creak_ads1115 *self, uint8_t scl, uint8_t sda, uint8_t address, uint8_t count,
                       uint8_t gain, uint16_t rate_hz) {
  *self = (struct creak_ads1115){.base = {.poll = poll, .set_gain = set_gain}};
  int8_t code = creak_rate_code(RATES_HZ, sizeof RATES_HZ / sizeof *RATES_HZ, rate_hz);
  if (code < 0 || count > 4 || !set_gain(&self->base, gain)) return false;
  self->rate_code = (uint8_t)code;
  self->period_us = 1000000ul / rate_hz;
  /* A conversion from before our own reset may still be running, and would pass for the first of ours. */
  self->due_us = board_micros() + self->period_us + self->period_us / 8;
  i2c_begin(&self->bus, scl, sda, address);
  return inputs_add(&self->base, WIRE_ADS1115, count, count * self->period_us);
}
