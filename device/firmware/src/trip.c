/* The trip output. High lets the test run, so a reset, a hang or a lost supply all stop it. */
#include "core.h"

static enum wire_trip state;
static board_pin output;
static struct creak_limit *limits;
static uint32_t heartbeat_limit_us, heartbeat_at_us;
static bool heard;

void creak_add_trip(uint8_t pin, uint16_t heartbeat_ms) {
  output = board_pin_at(pin);
  board_pin_drive_low(output);
  heartbeat_limit_us = (uint32_t)heartbeat_ms * 1000;
  state = WIRE_TRIP_WAITING;
}

void creak_add_limit(struct creak_limit *self, uint8_t input, int32_t below, int32_t above, uint8_t hold) {
  *self = (struct creak_limit){.next = limits, .below = below, .above = above, .input = input, .hold = hold};
  limits = self;
}

enum wire_trip trip_state(void) { return state; }

/* The first cause stays until the gateway rearms. */
void trip_open(enum wire_trip cause) {
  if (state != WIRE_TRIP_CLOSED && state != WIRE_TRIP_WAITING) return;
  board_pin_write(output, false);
  state = cause;
}

void creak_on_hang(void) { trip_open(WIRE_TRIP_HEARTBEAT); }

void trip_rearm(void) {
  if (state > WIRE_TRIP_WAITING) state = WIRE_TRIP_WAITING;
}

void trip_heartbeat(uint32_t now_us) {
  heartbeat_at_us = now_us;
  heard = true;
}

void trip_judge(uint8_t input, int32_t value) {
  for (struct creak_limit *limit = limits; limit; limit = limit->next) {
    if (limit->input != input) continue;
    if (value >= limit->below && value <= limit->above) limit->beyond = 0;
    else if (limit->beyond + 1 < limit->hold) limit->beyond++;
    else {
      limit->beyond = UINT8_MAX;
      trip_open(WIRE_TRIP_LIMIT);
    }
  }
}

void trip_poll(uint32_t now_us) {
  if (now_us - heartbeat_at_us > heartbeat_limit_us) heard = false;
  bool gateway_ok = heard || !heartbeat_limit_us, readings_ok = true, within_limits = true;
  for (const struct creak_limit *limit = limits; limit; limit = limit->next) {
    if (!inputs_has_reading(limit->input)) readings_ok = false;
    if (limit->beyond) within_limits = false;
  }
  if (state == WIRE_TRIP_CLOSED) {
    if (!readings_ok) trip_open(WIRE_TRIP_NO_READING);
    if (!gateway_ok) trip_open(WIRE_TRIP_HEARTBEAT);
  } else if (state == WIRE_TRIP_WAITING && gateway_ok && readings_ok && within_limits) {
    board_pin_write(output, true);
    state = WIRE_TRIP_CLOSED;
  }
}
