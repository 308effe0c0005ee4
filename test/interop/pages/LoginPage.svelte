<script>
  const { current, signIn } = $props();
</script>

{#if $current.page !== "signin"}
  <main>Home</main>
{:else}
  <main>
    {#if $current.hasNotice}<p>Notice</p>{/if}
    {#if $current.hasControl}
      {#key $current.version}
        <button
          id="sso"
          class="is-{$current.isBusy}"
          style="display: block; width: {300 + $current.version}px; height: 40px"
          disabled={$current.isBusy}
          onclick={signIn}>Sign in</button
        >
      {/key}
    {/if}
    <footer>Help</footer>
  </main>
{/if}
