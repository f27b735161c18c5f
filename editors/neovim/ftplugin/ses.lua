-- Starts one `sesc lsp` for all .ses buffers. Set `vim.g.sesc_path` if sesc is not on the PATH.

vim.bo.commentstring = "// %s"
vim.bo.expandtab = true
vim.bo.shiftwidth = 4
vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"

local config = { name = "sesc", cmd = { vim.g.sesc_path or "sesc", "lsp" }, root_dir = vim.fn.getcwd() }

if vim.lsp.start then
  vim.lsp.start(config)
else
  -- Neovim 0.7 does not reuse a client by itself.
  if not (vim.g.sesc_client and vim.lsp.get_client_by_id(vim.g.sesc_client)) then
    vim.g.sesc_client = vim.lsp.start_client(config)
  end
  if vim.g.sesc_client then
    vim.lsp.buf_attach_client(0, vim.g.sesc_client)
  end
end
