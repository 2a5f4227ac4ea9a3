BeforeDiscovery { . "$PSScriptRoot/Setup.ps1" }
BeforeAll { . "$PSScriptRoot/Setup.ps1" }

Describe 'Help' {
    It 'describes <_> and each of its parameters' -ForEach (Get-Command -Module MultiBeamClean).Name {
        $help = Get-Help $_ -Full
        $help.description.Text | Should -Not -BeNullOrEmpty
        $help.examples.example.code | Should -Not -BeNullOrEmpty
        $parameters = (Get-Command $_).Parameters.Keys
        $described = @($help.parameters.parameter.Where{ $_.description.Text }.name) + [Management.Automation.Cmdlet]::CommonParameters
        $parameters.Where{ $_ -notin $described } | Should -BeNullOrEmpty -Because 'every parameter needs text'
        $page = & "$RepositoryRoot/build/Read-HelpPage.ps1" "$RepositoryRoot/module/help/$_.md"
        $page.Parameters.Keys.Where{ $_ -and $_ -notin $parameters } | Should -BeNullOrEmpty -Because 'only real parameters may be described'
    }

    It 'has an about topic' {
        Get-Help about_MultiBeamClean | Out-String | Should -Match 'Import-Visibility'
    }
}
