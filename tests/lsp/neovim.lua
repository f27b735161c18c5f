-- Uses the server from Neovim's own client, with the set-up in editors/neovim.

local function wait_for(what, condition)
  assert(vim.wait(60000, condition, 20), "timed out waiting for " .. what)
end

local function errors()
  return vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })
end

local function line(number)
  return vim.fn.getline(number)
end

local function session()
  vim.fn.writefile({
    "atomic Öfen {",
    "    out done;",
    "    init { hold 1 }",
    "    output {send done;}",
    "}",
    "entity Plant { `𝑥`: Öfen; }",
  }, "plant.ses")
  vim.cmd("edit plant.ses")
  assert(vim.fn.synIDattr(vim.fn.synID(3, 12, 1), "name") == "sesStatement", "`hold` is not highlighted")
  assert(vim.fn.synIDattr(vim.fn.synID(6, 1, 1), "name") == "sesDeclaration", "`entity` is not highlighted")

  wait_for("the missing semicolon", function() return #errors() == 1 end)
  vim.fn.cursor(3, 1)
  vim.ui.select = function(items, _, choose) choose(items[1], 1) end
  vim.lsp.buf.code_action()
  wait_for("the quick fix", function() return line(3) == "    init { hold 1; }" and #errors() == 0 end)

  vim.fn.cursor(6, line(6):find("Öfen"))
  vim.lsp.buf.rename("Stove")
  wait_for("the renaming", function() return line(6) == "entity Plant { `𝑥`: Stove; }" end)
  vim.lsp.buf.definition()
  wait_for("the jump to the definition", function() return vim.fn.line(".") == 1 end)

  local format = vim.lsp.buf.format or vim.lsp.buf.formatting_sync
  format()
  wait_for("the formatting", function() return line(4) == "    output { send done; }" end)
end

local passed, failure = pcall(session)
io.stdout:write(passed and "neovim: ok\n" or failure .. "\n")
vim.cmd(passed and "qall!" or "cquit!")
