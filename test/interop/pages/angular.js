import "@angular/compiler";
import { Component, CUSTOM_ELEMENTS_SCHEMA, provideZonelessChangeDetection, signal } from "@angular/core";
import { bootstrapApplication } from "@angular/platform-browser";

class Menu {
  isOpen = signal(true);
  token = signal("");
}
Component({
  selector: "main",
  schemas: [CUSTOM_ELEMENTS_SCHEMA],
  host: { "(document:fedcm-credential)": "token.set($event.detail.token)" },
  template: `<output>{{ token() }}</output>
    @if (isOpen()) { <fedcm-button client-id="shop" (click)="isOpen.set(false)" /> }`,
})(Menu);

void bootstrapApplication(Menu, { providers: [provideZonelessChangeDetection()] });
