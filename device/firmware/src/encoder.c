/* Quadrature encoders, counted in the pin-change interrupt. */
#include "core.h"

static struct creak_encoder *encoders;

/* 0, 1, 2, 3 as A and B pass through 00, 10, 11, 01. */
static uint8_t phase_of(const struct creak_encoder *self) {
  bool a = board_pin_read(self->a), b = board_pin_read(self->b);
  return (uint8_t)(b << 1 | (a != b));
}

void creak_on_pin_change(void) {
  for (struct creak_encoder *self = encoders; self; self = self->next) {
    uint8_t phase = phase_of(self), step = (phase - self->phase) & 3;
    self->phase = phase;
    if (step == 1) self->count++;
    else if (step == 3) self->count--;
    else if (step == 2) self->slipped = true; /* two edges at once, in an unknown direction */
  }
}

static void poll(struct creak_front_end *base, uint32_t now_us) {
  struct creak_encoder *self = (struct creak_encoder *)base;
  (void)now_us;
  uint8_t saved = board_irq_mask();
  uint32_t count = self->count;
  bool slipped = self->slipped;
  self->slipped = false;
  board_irq_restore(saved);
  if (slipped) creak_report(WIRE_ENCODER_SLIP);
  inputs_set(base->first_input, (int32_t)count);
}

bool creak_add_encoder(struct creak_encoder *self, uint8_t a, uint8_t b) {
  *self = (struct creak_encoder){.base = {.poll = poll, .gain = 1}, .a = board_pin_at(a), .b = board_pin_at(b)};
  if (!inputs_add(&self->base, WIRE_ENCODER, 1, 0)) return false;
  board_pin_release(self->a);
  board_pin_release(self->b);
  for (uint8_t us = 0; us < 100; us++) board_wait_1us(); /* for the pull-ups to charge the cable */
  uint8_t saved = board_irq_mask();
  self->phase = phase_of(self);
  self->next = encoders;
  encoders = self;
  board_pin_watch(self->a);
  board_pin_watch(self->b);
  board_irq_restore(saved);
  return true;
}
